package io.extentd.bench.system;

/** A system that hands messages to a waiting consumer. */
public interface FeedStore extends Store {
  /** Creates an empty feed, with a connection for each end. No name is used twice. */
  Feed createFeed(String name);
}
