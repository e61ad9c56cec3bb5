package io.extentd;

/**
 * Lets the store tell a retry from a new request, so that a change is made once and its retry gets
 * the first answer. The client adds these by itself; they matter only to code that serves or speaks
 * the protocol.
 *
 * @param producer a random id, not 0, that the store has registered
 * @param sequence the request's number among the producer's, from 1 up
 * @param answeredBelow the lowest sequence that the producer may still retry
 * @param follows a sequence, at or above {@code answeredBelow}, that must have been carried out,
 *     else this request is {@code OUT_OF_SEQUENCE}; or 0
 */
public record RequestTag(long producer, long sequence, long answeredBelow, long follows) {
  /** The tag of a request that is never retried. */
  public static final RequestTag NONE = new RequestTag(0, 0, 0, 0);

  public boolean isPresent() {
    return producer != 0;
  }
}
