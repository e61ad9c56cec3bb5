package io.extentd.extent.index.llrb;

import io.extentd.extent.index.Index;
import io.extentd.extent.index.TransactionContract;
import java.nio.file.Path;

class MvccContractTest extends TransactionContract {
  @Override
  protected Index newIndex(Path dir) {
    return Llrb.create("test", LlrbOptions.MVCC);
  }

  @Override
  protected void disturb() {
    ((Llrb) index).validate();
  }
}
