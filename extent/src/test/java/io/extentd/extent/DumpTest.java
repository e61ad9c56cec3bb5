package io.extentd.extent;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.Page;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.repair.DumpListener;
import io.extentd.extent.repair.Finding;
import io.extentd.extent.repair.FolderFile;
import io.extentd.extent.repair.StoreDump;
import io.extentd.extent.state.Command;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SortedMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DumpTest {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aDumpShowsEveryMessageAndChangesNothing(boolean killed) throws IOException {
    Specimen specimen = new Specimen(killed);
    Machine machine = specimen.copy();
    Map<Path, ByteBuffer> files = machine.everyFile();

    Shown shown = new Shown();
    assertThat(shown.of(machine)).isTrue();

    for (Kind kind : Kind.values()) {
      assertThat(shown.messages(kind))
          .containsExactlyElementsOf(specimen.messages.get(kind).values());
      assertThat(shown.counts.get(kind)).isEqualTo(specimen.messages.get(kind).size());
    }
    assertThat(shown.commands > 0).isEqualTo(killed);
    assertThat(shown.files)
        .containsExactlyInAnyOrderElementsOf(
            files.keySet().stream().filter(file -> !file.endsWith("lock")).toList());
    assertThat(machine.everyFile()).isEqualTo(files);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aDumpOfAHarmedStoreShowsNothingWrongAndSkipsNothingInSilence(boolean killed)
      throws IOException {
    Specimen specimen = new Specimen(killed);
    Random random = new Random(1);
    for (Path file : specimen.files()) {
      for (Harm harm : List.of(Harm.BIT_ANYWHERE, Harm.CUT_SHORT, Harm.MISSING)) {
        Machine machine = specimen.copy();
        harm.to(machine.disk, file, random);
        check(specimen, machine, file, harm + " in " + file);
      }
    }
  }

  private static void check(Specimen specimen, Machine machine, Path harmed, String what) {
    Shown shown = new Shown();
    boolean sound;
    try {
      sound = shown.of(machine);
    } catch (ExtentException e) {
      assertThat(e.code()).as(what).isEqualTo(ErrorCode.CORRUPT);
      assertThat(harmed.toString()).as(what).contains("manifest");
      return;
    }
    // A hole in the journal costs changes, of which no addresses are known.
    boolean hole = !sound && harmed.toString().endsWith(".journal");
    for (Kind kind : Kind.values()) {
      assertThat(shown.messages(kind)).as(what).isSubsetOf(specimen.everPut.get(kind).values());
      for (Message message : specimen.messages.get(kind).values()) {
        if (!shown.messages(kind).contains(message)) {
          assertThat(sound).as(what).isFalse();
          assertThat(hole || shown.isSkipped(kind, message.address())).as(what).isTrue();
        }
      }
    }
  }

  private static final class Shown implements DumpListener {
    private record Skip(Kind kind, long first, long last) {}

    final Map<Kind, Long> counts = new EnumMap<>(Kind.class);
    final List<Path> files = new ArrayList<>();
    int commands;

    private final Map<Kind, List<Message>> messages = new EnumMap<>(Kind.class);
    private final List<Skip> skips = new ArrayList<>();

    boolean of(Machine machine) {
      return new StoreDump(machine.disk, Machine.ROOT).run(StoreDump.Selection.ALL, this);
    }

    boolean isSkipped(Kind kind, long address) {
      return skips.stream()
          .anyMatch(s -> s.kind == kind && s.first <= address && address <= s.last);
    }

    private static Kind kind(ExtentId extent) {
      return Kind.valueOf(extent.name().orElseThrow());
    }

    List<Message> messages(Kind kind) {
      return messages.computeIfAbsent(kind, k -> new ArrayList<>());
    }

    @Override
    public void messages(ExtentId extent, KeyPattern pattern, Page page) {
      messages(kind(extent)).addAll(page.messages());
    }

    @Override
    public void begin(StoreDump.Part part) {}

    @Override
    public void extent(ExtentInfo info, SortedMap<String, Long> consumers) {
      counts.put(kind(info.id()), info.messages());
    }

    @Override
    public void file(FolderFile file, Optional<ExtentId> extent) {
      files.add(file.path());
    }

    @Override
    public void command(JournalPosition record, Command command, Optional<ExtentId> extent) {
      commands++;
    }

    @Override
    public void unreadable(ExtentId extent, long firstAddress, long lastAddress) {
      skips.add(new Skip(kind(extent), firstAddress, lastAddress));
    }

    @Override
    public void found(Finding finding) {}
  }
}
