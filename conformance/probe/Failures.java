package agoracle.probe;

import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Describes what was thrown, or where the project is stuck, by the project's own frames. */
final class Failures {
  private static final int MOST_FRAMES = 200;

  private Failures() {}

  static String describe(Throwable thrown) {
    while (thrown instanceof InvocationTargetException && thrown.getCause() != null) {
      thrown = thrown.getCause();
    }
    List<StackTraceElement> frames = own(thrown.getStackTrace());
    if (thrown instanceof StackOverflowError) {
      // Where the stack ran out is chance. The frames that recur are the cause.
      Map<StackTraceElement, Integer> counts = new HashMap<>();
      frames.forEach(frame -> counts.merge(frame, 1, Integer::sum));
      int most = counts.values().stream().max(Integer::compare).orElse(0);
      frames =
          frames.stream()
              .filter(frame -> counts.get(frame) >= Math.min(most, 4))
              .distinct()
              .toList();
    }
    return json(thrown.getClass().getName(), thrown.getMessage(), frames);
  }

  /** The calls that were in progress at each of these moments. */
  static String stuck(List<StackTraceElement[]> stacks) {
    List<StackTraceElement> common = own(stacks.get(0));
    for (StackTraceElement[] stack : stacks) {
      List<StackTraceElement> other = own(stack);
      int shared = 0;
      while (shared < Math.min(common.size(), other.size())
          && name(common.get(common.size() - 1 - shared))
              .equals(name(other.get(other.size() - 1 - shared)))) {
        shared++;
      }
      common = common.subList(common.size() - shared, common.size());
    }
    return json("", null, common);
  }

  private static String name(StackTraceElement frame) {
    return frame.getClassName() + "." + frame.getMethodName();
  }

  private static List<StackTraceElement> own(StackTraceElement[] stack) {
    return Arrays.stream(stack)
        .filter(frame -> Model.LOADER.equals(frame.getClassLoaderName()))
        .toList();
  }

  private static String json(String type, String message, List<StackTraceElement> frames) {
    List<Object> shown = new ArrayList<>();
    for (StackTraceElement frame : frames.subList(0, Math.min(frames.size(), MOST_FRAMES))) {
      shown.add(List.of(frame.getClassName(), frame.getMethodName(), frame.getLineNumber()));
    }
    return Json.of(List.of(type, message == null ? "" : message, shown));
  }
}
