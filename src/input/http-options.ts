/** The `http` option: how a URL source is requested. */
export interface HttpOptions {
  /** Request headers. A redirect to another origin gets only the `user-agent` and `accept` headers. */
  headers?: Readonly<Record<string, string>> | undefined;
  /** The longest wait for a connection, in milliseconds; 10 seconds unless set. */
  connectTimeout?: number | undefined;
  /** The longest silence while we wait for the answer or its body, in milliseconds; 60 seconds unless set. */
  readTimeout?: number | undefined;
  /** Further tries after a failure, counted anew whenever more has arrived; 3 unless set. */
  retries?: number | undefined;
  /** An undici `Dispatcher`, such as an `Agent` with your own certificates. It stays open. */
  dispatcher?: object | undefined;
}
