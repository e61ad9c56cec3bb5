package io.extentd.client;

import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.format.Groups;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameDecoder;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;

/** Three nodes on loopback that store nothing, and lead, hint and fall silent as a test says. */
final class FakeCluster implements AutoCloseable {
  static final int GROUPS = 3;

  /** A frame that a node has read. */
  record Heard(Node node, int group, Frame frame) {}

  final List<Heard> heard = new CopyOnWriteArrayList<>();
  final Node a = new Node();
  final Node b = new Node();
  final Node c = new Node();

  private final NavigableSet<ExtentId> extents = new ConcurrentSkipListSet<>();

  /** Has every node know that this one leads a group. */
  void elect(int group, Node leader) {
    List.of(a, b, c).forEach(node -> node.leaders.put(group, leader));
  }

  List<Heard> heard(FrameType type) {
    return heard.stream().filter(it -> it.frame.type() == type).toList();
  }

  /** Returns the nodes that have had a hello for a group, once for each. */
  List<Node> greeted(int group) {
    return heard(FrameType.HELLO).stream()
        .filter(it -> it.group == group)
        .map(Heard::node)
        .toList();
  }

  List<RequestTag> putTags() {
    return heard(FrameType.PUT).stream()
        .map(it -> Requests.Put.read(it.frame.fields()).tag())
        .toList();
  }

  @Override
  public void close() {
    List.of(a, b, c).forEach(Node::kill);
  }

  private static void inBackground(Runnable task) {
    Thread thread = new Thread(task, "fake node");
    thread.setDaemon(true);
    thread.start();
  }

  final class Node {
    /** Whom this node takes for each group's leader. */
    final Map<Integer, Node> leaders = new ConcurrentHashMap<>();

    /** The frames that it reads, and does not answer. */
    final Set<FrameType> ignored = ConcurrentHashMap.newKeySet();

    volatile int groups = GROUPS;
    volatile int heartbeatMillis = 60_000;
    volatile boolean cutOff;

    private final Map<Socket, Integer> groupOfSocket = new ConcurrentHashMap<>();
    private final ServerSocket listener;

    Node() {
      try {
        listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      inBackground(this::accept);
    }

    String address() {
      return "127.0.0.1:" + listener.getLocalPort();
    }

    void pause() {
      ignored.addAll(List.of(FrameType.values()));
    }

    void kill() {
      try {
        listener.close();
        for (Socket socket : groupOfSocket.keySet()) {
          socket.close();
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    /** Sends a group's clients away, to the leader that it now knows. */
    void dismiss(int group) throws IOException {
      for (Map.Entry<Socket, Integer> client : groupOfSocket.entrySet()) {
        if (client.getValue() == group) {
          sendAway(client.getKey(), group);
        }
      }
    }

    private void accept() {
      try {
        while (true) {
          Socket socket = listener.accept();
          groupOfSocket.put(socket, 0);
          inBackground(() -> serve(socket));
        }
      } catch (IOException killed) {
        // The listener is closed.
      }
    }

    private void serve(Socket socket) {
      try (socket;
          FrameDecoder decoder =
              new FrameDecoder(size -> Unpooled.wrappedBuffer(new byte[size]).clear())) {
        decoder.limit(1 << 10, 1 << 10);
        byte[] bytes = new byte[1 << 10];
        for (int count;
            !listener.isClosed() && (count = socket.getInputStream().read(bytes)) > 0; ) {
          decoder.add(Unpooled.copiedBuffer(bytes, 0, count));
          for (Frame frame; (frame = decoder.next()) != null; ) {
            take(socket, frame);
          }
        }
      } catch (IOException gone) {
        // One side has given the connection up.
      } finally {
        groupOfSocket.remove(socket);
      }
    }

    private void take(Socket socket, Frame frame) throws IOException {
      FrameType type = frame.type();
      if (type == FrameType.HELLO) {
        groupOfSocket.put(socket, Requests.Hello.read(frame.fields()).group());
      }
      int group = groupOfSocket.get(socket);
      boolean ignores = ignored.contains(type);
      heard.add(new Heard(this, group, frame));
      if (ignores) {
        return;
      }
      if (type == FrameType.HEARTBEAT) {
        send(socket, type, 0, Fields.NONE);
      } else if (type == FrameType.HELLO && group != 0 && !equals(leaders.get(group))) {
        sendAway(socket, group);
      } else if (type == FrameType.CLUSTER_CHANGE && cutOff) {
        send(socket, FrameType.ERROR, frame.id(), Answers.error(noQuorum()));
      } else if (type.isAnswered()) {
        send(socket, FrameType.OK, frame.id(), answer(frame, group));
      }
    }

    private ExtentException noQuorum() {
      return new ExtentException(ErrorCode.NO_QUORUM, "this node hears no other");
    }

    private void sendAway(Socket socket, int group) throws IOException {
      Node leader = leaders.get(group);
      Fields goodbye =
          leader == null
              ? Answers.goodbye(noQuorum(), "")
              : Answers.goodbye(
                  new ExtentException(ErrorCode.NOT_LEADER, "another leads"), leader.address());
      send(socket, FrameType.GOODBYE, 0, goodbye);
    }

    private Fields answer(Frame request, int group) {
      return switch (request.type()) {
        case HELLO -> {
          List<String> servers = List.of(a.address(), "no address", b.address(), c.address());
          yield new Answers.Welcome(1, 0, 1, 1 << 10, 1 << 10, heartbeatMillis, groups, servers);
        }
        case OPEN -> {
          ExtentId id = Requests.Open.read(request.fields()).id();
          extents.add(id);
          yield new Answers.Opened(id, 1, KeyPattern.INCREASING, Engine.CHUNKY);
        }
        case INFO -> Answers.info(info(request.fields().extentId()));
        case LIST -> list(Requests.Listing.read(request.fields()), group);
        case PUT -> out -> out.positions(Positions.run(0, 0, 1));
        case STREAM -> new Answers.Streaming(7, false);
        default -> Fields.NONE;
      };
    }
  }

  private Fields list(Requests.Listing listing, int group) {
    List<ExtentInfo> page = new ArrayList<>();
    for (ExtentId id :
        listing.after() == null ? extents : extents.tailSet(listing.after(), false)) {
      if (Groups.of(id, GROUPS) == group && page.size() < listing.limit()) {
        page.add(info(id));
      }
    }
    return Answers.infos(page);
  }

  private static ExtentInfo info(ExtentId id) {
    Position none = Position.NONE;
    return new ExtentInfo(
        id,
        1,
        KeyPattern.INCREASING,
        Engine.CHUNKY,
        0,
        0,
        0,
        none,
        none,
        false,
        Retention.KEEP_ALL);
  }

  private static synchronized void send(Socket socket, FrameType type, long id, Fields fields)
      throws IOException {
    ByteBuf frame = FrameFormat.encode(Unpooled.buffer(), type, id, fields, 0);
    socket.getOutputStream().write(ByteBufUtil.getBytes(frame));
  }
}
