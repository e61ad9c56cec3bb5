package io.extentd.daemon.fuzz;

import java.io.IOException;

/** A target whose input is part of a store's folder. */
abstract class FolderTarget extends Target {
  /** Returns the folder with the input in its place, under checksums that are right. */
  abstract Image folder(byte[] input) throws IOException;
}
