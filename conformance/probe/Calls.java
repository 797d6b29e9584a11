package agoracle.probe;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;

/** Which of a project's methods call which, by name alone. It tells a cause from its effects. */
final class Calls {
  private static final Pattern METHOD = Pattern.compile("^  \\S.*?([\\w$]+)\\(.*");
  private static final Pattern CALL =
      Pattern.compile("// (?:Interface)?Method (?:([\\w$/]+)\\.)?([\\w$]+):");

  private Calls() {}

  static String graph(Model model) {
    List<String> args = new ArrayList<>(List.of("-c", "-p", "-cp", model.home));
    String prefix = model.base.getPackageName();
    model.classNames.stream().filter(name -> name.startsWith(prefix)).forEach(args::add);
    StringWriter listing = new StringWriter();
    PrintWriter out = new PrintWriter(listing);
    ToolProvider.findFirst("javap")
        .ifPresent(javap -> javap.run(out, out, args.toArray(new String[0])));
    Map<String, Set<String>> graph = new TreeMap<>();
    Set<String> callees = new TreeSet<>();
    for (String line : (Iterable<String>) listing.toString().lines()::iterator) {
      Matcher found;
      if (!line.startsWith("   ") && (found = METHOD.matcher(line)).matches()) {
        // A lambda is part of the method that it is written in.
        String name = found.group(1).replaceAll("^lambda\\$(.*)\\$\\d+$", "$1");
        callees = graph.computeIfAbsent(name, unused -> new TreeSet<>());
      } else if (line.contains("Method ") && (found = CALL.matcher(line)).find()) {
        if (found.group(1) == null || model.classNames.contains(found.group(1).replace('/', '.'))) {
          callees.add(found.group(2));
        }
      }
    }
    return Json.of(graph);
  }
}
