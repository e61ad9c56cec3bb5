package io.extentd.extent.index.llrb;

import io.extentd.extent.index.Index;
import io.extentd.extent.index.TransactionContract;
import java.nio.file.Path;

class LlrbContractTest extends TransactionContract {
  @Override
  protected Index newIndex(Path dir) {
    return Llrb.create("test", LlrbOptions.LLRB);
  }

  @Override
  protected void disturb() {
    ((Llrb) index).validate();
  }
}
