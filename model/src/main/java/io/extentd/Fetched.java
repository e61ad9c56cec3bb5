package io.extentd;

/** The result of a get: the message, and the position after it or {@link Position#NONE}. */
public record Fetched(Message message, Position next) {}
