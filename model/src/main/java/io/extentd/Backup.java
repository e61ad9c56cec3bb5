package io.extentd;

/** A finished copy of a store: how many files it has, and their size. */
public record Backup(int files, long bytes) {}
