package agoracle.probe;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** The reply being written, which is finished from outside if the project never returns. */
final class Reply {
  private static final int POLL_MILLIS = 50;

  /** A question that waits uses no processor time, and gets so many times its patience. */
  private static final int WAITING = 10;

  private final OutputStream out;
  private final StringBuilder line = new StringBuilder();

  /** Milliseconds of processor time for one step. */
  volatile int patience;

  /** Counts beginnings and ends of steps, so it is odd during one. */
  private volatile long steps;

  Reply(OutputStream out) {
    this.out = out;
  }

  void begin() {
    steps++;
  }

  void end() {
    steps++;
  }

  synchronized void add(String field) {
    line.append(field).append('\t');
  }

  synchronized void send() throws IOException {
    out.write(line.append('\n').toString().getBytes(StandardCharsets.UTF_8));
    line.setLength(0);
  }

  /** Ends the JVM when a step takes too long. Processor time does not grow on a busy machine. */
  void watch(Thread worker) throws InterruptedException {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(() -> last("q", List.<StackTraceElement[]>of(worker.getStackTrace()))));
    while (true) {
      long step = steps;
      Thread.sleep(2 * POLL_MILLIS);
      if (step % 2 == 0 || step != steps) {
        continue;
      }
      long start = processorMillis(worker);
      List<StackTraceElement[]> stacks = new ArrayList<>();
      for (long waited = 0; step == steps; waited += POLL_MILLIS) {
        stacks.add(worker.getStackTrace());
        if (processorMillis(worker) - start > patience || waited > (long) WAITING * patience) {
          synchronized (this) {
            if (step == steps) {
              last("h", stacks.subList(stacks.size() / 2, stacks.size()));
            }
          }
        }
        Thread.sleep(POLL_MILLIS);
      }
    }
  }

  @SuppressWarnings("deprecation") // threadId() is only in Java 19 and later.
  private static long processorMillis(Thread thread) {
    return ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId()) / 1_000_000;
  }

  private synchronized void last(String outcome, List<StackTraceElement[]> stacks) {
    try {
      if (steps % 2 == 1) {
        add(outcome + Failures.stuck(stacks));
        send();
      }
    } catch (IOException gone) {
      // Nobody is listening any more.
    }
    Runtime.getRuntime().halt(0);
  }
}
