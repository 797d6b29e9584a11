public class Helper {
  public Text parse(String source) {
    Text text = new Text();
    for (String words : source.split("\n")) {
      if (!words.isBlank()) {
        Line line = new Line();
        for (String word : words.trim().split(" +")) {
          line.addWord(new Word(word));
        }
        text.addLine(line);
      }
    }
    return text;
  }

  public String print(Text text) {
    StringBuilder source = new StringBuilder();
    for (Line line : text.getLineList()) {
      java.util.StringJoiner words = new java.util.StringJoiner(" ", "", "\n");
      line.getWordList().forEach(word -> words.add(word.getID()));
      source.append(words);
    }
    return source.toString();
  }

  public void install(Text text) {
    text.reserved = "goto";
  }
}
