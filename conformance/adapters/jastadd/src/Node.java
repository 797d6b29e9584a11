package agoracle.jastadd;

import agoracle.Wire;

/** What the adapter needs of the generated classes. A slot is the number of a kind's field. */
public interface Node {
  Wire.Kind kind();

  Object read(int slot);

  /** Any field but a list of children. */
  void write(int slot, Object content);

  void insert(int slot, int index, Node child);

  void remove(int slot, int index);

  /** Null at a root. */
  Node up();

  Object ask(int attribute, Object[] args);

  /** The parent of the input and of the named trees. */
  interface Holder {
    Node create(int kind);

    void setInput(Node root);

    void addNamedTree(Node root);

    void flushTreeCache();
  }
}
