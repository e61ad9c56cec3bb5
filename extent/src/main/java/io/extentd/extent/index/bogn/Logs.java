package io.extentd.extent.index.bogn;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A logger for each component, so that each can be given its own level. */
final class Logs {
  private static final String PREFIX = "io.extentd.extent.index.bogn.";

  static final Logger INDEX = LoggerFactory.getLogger(PREFIX + "index");
  static final Logger FLUSH = LoggerFactory.getLogger(PREFIX + "flush");
  static final Logger MERGE = LoggerFactory.getLogger(PREFIX + "merge");
  static final Logger FILES = LoggerFactory.getLogger(PREFIX + "files");

  private Logs() {}
}
