export interface HttpOptions {
  /** Sent to the URL's own origin only, and not across a redirect to another, but for `user-agent` and `accept` headers. */
  headers?: Readonly<Record<string, string>> | undefined;
  /** In milliseconds; 10 seconds unless set. */
  connectTimeout?: number | undefined;
  /** The longest silence while we wait for the answer or its body, in milliseconds; 60 seconds unless set. */
  readTimeout?: number | undefined;
  /** Further tries after a failure, counted anew whenever more has arrived; 3 unless set. */
  retries?: number | undefined;
  /** An undici `Dispatcher`, such as an `Agent` with your own certificates. It stays open. */
  dispatcher?: object | undefined;
}
