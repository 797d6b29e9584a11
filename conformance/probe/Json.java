package agoracle.probe;

import java.util.Collection;
import java.util.Map;
import java.util.StringJoiner;

/** Writes strings, numbers, Booleans, collections and maps as JSON. */
final class Json {
  private Json() {}

  static String of(Object value) {
    if (value instanceof Collection<?> items) {
      StringJoiner list = new StringJoiner(",", "[", "]");
      items.forEach(item -> list.add(of(item)));
      return list.toString();
    }
    if (value instanceof Map<?, ?> entries) {
      StringJoiner object = new StringJoiner(",", "{", "}");
      entries.forEach((key, item) -> object.add(quote(key.toString()) + ":" + of(item)));
      return object.toString();
    }
    return value instanceof String text ? quote(text) : String.valueOf(value);
  }

  static String quote(String text) {
    return quote(new StringBuilder(), text, false).toString();
  }

  /** A string of JSON, or of a term. Half a surrogate pair becomes the text of its escape. */
  static StringBuilder quote(StringBuilder out, String text, boolean inTerm) {
    out.append('"');
    for (int at = 0; at < text.length(); ) {
      int next = text.codePointAt(at);
      at += Character.charCount(next);
      if (next == '"' || next == '\\') {
        out.append('\\').appendCodePoint(next);
      } else if (next < ' ') {
        out.append(String.format(inTerm ? "\\u{%x}" : "\\u%04x", next));
      } else if (next >= Character.MIN_SURROGATE && next <= Character.MAX_SURROGATE) {
        out.append(String.format("\\\\u%04x", next));
      } else {
        out.appendCodePoint(next);
      }
    }
    return out.append('"');
  }
}
