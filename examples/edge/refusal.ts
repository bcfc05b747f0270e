/** A request that is answered with `status` and the message. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function tooLarge(maxBytes: number): Refusal {
  return new Refusal(413, `The video is past the limit of ${maxBytes} bytes`);
}
