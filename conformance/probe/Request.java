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

  int number() {
    int number = 0;
    for (; at < line.length() && line.charAt(at) != '\t'; at++) {
      number = 10 * number + line.charAt(at) - '0';
    }
    at++;
    return number;
  }

  String text() {
    int tab = line.indexOf('\t', at);
    int end = tab < 0 ? line.length() : tab;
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
