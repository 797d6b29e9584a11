package agoracle.probe;

import java.util.ArrayList;
import java.util.List;

/** The fields of one request, read from left to right. */
final class Request {
  private final String line;
  private int at;

  Request(String line) {
    this.line = line;
  }

  boolean hasMore() {
    return at <= line.length();
  }

  /** The first character of a field, whose rest is still to be read. */
  char letter() {
    return line.charAt(at++);
  }

  private int endOfField() {
    int tab = line.indexOf('\t', at);
    return tab < 0 ? line.length() : tab;
  }

  int number() {
    int end = endOfField();
    int number = Integer.parseInt(line, at, end, 10);
    at = end + 1;
    return number;
  }

  String text() {
    int end = endOfField();
    StringBuilder text = new StringBuilder(end - at);
    while (at < end) {
      char next = line.charAt(at++);
      text.append(next != '\\' ? next : "\t\n\r\\".charAt("tnr\\".indexOf(line.charAt(at++))));
    }
    at = end + 1;
    return text.toString();
  }

  /** A count, and so many texts. */
  List<String> texts() {
    List<String> texts = new ArrayList<>();
    for (int count = number(); count > 0; count--) {
      texts.add(text());
    }
    return texts;
  }
}
