/** What is used here of the web's `FileReader`, which Node's types lack. */
declare class FileReader {
  readonly result: ArrayBuffer;
  readonly error: unknown;
  onload(): void;
  onerror(): void;
  readAsArrayBuffer(blob: Blob): void;
}

/** For jsdom's `Blob`, which has no `stream()`. It is in memory already. */
export async function* blobChunks(blob: Blob): AsyncGenerator<ArrayBuffer> {
  yield await new Promise<ArrayBuffer>((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
}
