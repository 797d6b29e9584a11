package agoracle.jastadd;

import agoracle.Primitives;
import agoracle.Wire;
import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The trees of one case, as JastAdd's nodes. */
final class Forest {
  /** {@code index} is null outside a list. */
  record Step(String field, Integer index) {}

  private record Origin(Node owner, Wire.Attribute attribute, Object[] args) {}

  final Map<Integer, Node> nodes = new HashMap<>();
  final Map<Object, Node> named = new HashMap<>();

  /** The nodes of the named trees. */
  final Set<Node> outside = new HashSet<>();

  private final Wire.Grammar grammar;
  private final Node.Holder holder;
  private final Map<Node, Integer> ids = new HashMap<>();

  /** For the root of each grafted tree. */
  private final Map<Node, Origin> origins = new HashMap<>();

  /** For edits and answers, which should ask no attribute. */
  private final Map<Node, Node> parents = new HashMap<>();

  Forest(Wire.Grammar grammar, Node.Holder holder) {
    this.grammar = grammar;
    this.holder = holder;
  }

  void plant(Wire.Request request) {
    request.named().forEach((name, tree) -> named.put(name, build(tree)));
    named.values().forEach(holder::addNamedTree);
    outside.addAll(ids.keySet());
    holder.setInput(build(request.tree()));
  }

  Object decode(JsonElement value) {
    return Wire.decode(value, nodes::get);
  }

  private Node build(List<Wire.Row> tree) {
    Node node = null;
    for (Wire.Row row : tree) {
      Wire.Kind kind = grammar.kind(row.kind());
      node =
          make(kind, kind.fields().stream().map(f -> decode(row.fields().get(f.name()))).toList());
      nodes.put(row.id(), node);
      ids.put(node, row.id());
    }
    return node;
  }

  private Node make(Wire.Kind kind, List<Object> contents) {
    Node node = holder.create(grammar.kinds().indexOf(kind));
    for (int slot = 0; slot < contents.size(); slot++) {
      Wire.Field field = kind.fields().get(slot);
      if (field.holdsChildren() && field.isList()) {
        int index = 0;
        for (Object child : Primitives.list(contents.get(slot))) {
          node.insert(slot, index++, (Node) child);
        }
      } else {
        node.write(slot, contents.get(slot));
      }
    }
    children(node).forEach(child -> parents.put((Node) child, node));
    return node;
  }

  private Node make(Object term) {
    return make(((Term) term).kind(), ((Term) term).converted(this::make));
  }

  Node graft(Term term, Node owner, Wire.Attribute attribute, Object[] args) {
    if (term == null) {
      return null;
    }
    Node root = make(term);
    origins.put(root, new Origin(owner, attribute, args));
    return root;
  }

  static List<Object> children(Node node) {
    List<Object> children = new ArrayList<>();
    for (int slot = 0; slot < node.kind().fields().size(); slot++) {
      Object content = node.kind().fields().get(slot).holdsChildren() ? node.read(slot) : null;
      if (content != null) {
        children.addAll(content instanceof List<?> list ? list : List.of(content));
      }
    }
    return children;
  }

  Step step(Node parent, Node node) {
    if (origins.containsKey(node)) {
      return new Step(origins.get(node).attribute.name(), null);
    }
    for (int slot = 0; ; slot++) {
      String field = parent.kind().fields().get(slot).name();
      if (parent.read(slot) == node) {
        return new Step(field, null);
      }
      if (parent.read(slot) instanceof List<?> list && list.contains(node)) {
        return new Step(field, list.indexOf(node));
      }
    }
  }

  JsonElement encode(Object value) {
    Node node = (Node) value;
    if (ids.containsKey(node)) {
      return Wire.tagged("node", new JsonPrimitive(ids.get(node)));
    }
    List<Step> path = new ArrayList<>();
    for (; !origins.containsKey(node); node = parents.get(node)) {
      path.add(0, step(parents.get(node), node));
    }
    Origin origin = origins.get(node);
    JsonObject graft = Wire.tagged("owner", encode(origin.owner));
    graft.addProperty("attr", origin.attribute.name());
    graft.add(
        "args",
        Wire.encodeAll(Arrays.asList(origin.args), origin.attribute.params(), this::encode));
    graft.add("path", new Gson().toJsonTree(path));
    return Wire.tagged("graft", graft);
  }

  /** Changes the tree through JastAdd's own setters, insertChild and removeChild. */
  void edit(Wire.Action edit) {
    Node node = nodes.get(edit.node());
    switch (edit.op()) {
      case "set" -> node.write(node.kind().slot(edit.field()), decode(edit.value()));
      case "insert" -> attach(edit.place(), build(edit.tree()));
      case "remove" -> detach(node);
      case "move" -> {
        detach(node);
        attach(edit.place(), node);
      }
      default -> replace(node, build(edit.tree()));
    }
  }

  private void replace(Node node, Node with) {
    Node parent = parents.get(node);
    if (parent == null) {
      holder.setInput(with);
      return;
    }
    Step step = step(parent, node);
    if (step.index != null) {
      detach(node);
    }
    attach(new Wire.Place(ids.get(parent), step.field, step.index == null ? 0 : step.index), with);
  }

  private void detach(Node node) {
    Node parent = parents.remove(node);
    Step step = step(parent, node);
    if (step.index == null) {
      parent.write(parent.kind().slot(step.field), null);
    } else {
      parent.remove(parent.kind().slot(step.field), step.index);
    }
  }

  private void attach(Wire.Place place, Node node) {
    Node parent = nodes.get(place.parent());
    int slot = parent.kind().slot(place.field());
    if (parent.kind().fields().get(slot).isList()) {
      parent.insert(slot, place.index(), node);
    } else {
      parent.write(slot, node);
    }
    parents.put(node, parent);
  }
}
