package io.extentd;

import java.time.Duration;

/**
 * How far a named consumer is behind. Timers count only once they are due.
 *
 * @param nextAddress where it resumes
 * @param lag how many messages lie at or above that address
 * @param exact false if the lag is an estimate, as a long one on a rockstor extent may be
 * @param lagTime how long ago the first of those messages was stored or fell due; zero if none
 */
public record ConsumerInfo(
    String name, long nextAddress, long lag, boolean exact, Duration lagTime) {}
