package agoracle.probe;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** One build of a project: its classes of nodes, and the user's helper. */
final class Model {
  static final String LOADER = "project";

  /** Something about the project that the user has to mend. */
  static final class Unusable extends RuntimeException {
    private static final long serialVersionUID = 1;

    Unusable(String message) {
      super(message);
    }
  }

  /** What the classes may not tell. */
  static final class Hints {
    /** Empty, or the name of the package followed by a dot. */
    final List<String> prefix;

    final String helper;

    /** Methods to treat as attributes, though they have no annotation. */
    final List<String> methods;

    /** From the .ast files: each kind's components, as names and forms in turn. */
    final Map<String, List<String>> components = new HashMap<>();

    Hints(Request request) {
      prefix = request.texts();
      helper = request.text();
      methods = request.texts();
      Places.DECLARED.addAll(request.texts());
      for (int count = request.number(); count > 0; count--) {
        components.put(request.text(), request.texts());
      }
    }
  }

  final Hints hints;
  final List<Kind> kinds = new ArrayList<>();

  /** Each attribute's name and the names of its parameters' types. */
  final List<List<String>> signatures;

  /** The jar or folder of the nodes' classes, and all classes in it. */
  String home;

  Set<String> classNames;

  /** ASTNode, whatever it is called. */
  Class<?> base;

  final boolean hasRewrites;
  final Method getParent;
  final Method getChild;
  final Method getChildNoTransform;
  final Method getNumChild;
  final Method getNumChildNoTransform;
  final Method setChild;

  /** Null if the classes were generated without it. */
  final Method flush;

  private final ClassLoader loader;
  private final Map<Class<?>, Kind> byClass = new HashMap<>();
  private final Map<String, Method> helps = new HashMap<>();
  private Object helper;
  private Field state;
  private Constructor<?> newState;
  private Method resetState;

  /** Kinds and attributes are numbered as in the first build, if there is one. */
  Model(List<String> classPath, Hints hints, Model first) {
    this.hints = hints;
    signatures = first == null ? new ArrayList<>() : first.signatures;
    try {
      List<URL> urls = new ArrayList<>();
      for (String entry : classPath) {
        urls.add(new File(entry).toURI().toURL());
      }
      loader =
          new URLClassLoader(
              LOADER, urls.toArray(new URL[0]), ClassLoader.getPlatformClassLoader());
      for (Class<?> type : first == null ? discover(classPath) : same(first)) {
        kinds.add(new Kind(this, type));
        byClass.put(type, kinds.get(kinds.size() - 1));
      }
      getParent = open(base.getMethod("getParent"));
      getChild = open(base.getMethod("getChild", int.class));
      getChildNoTransform = open(base.getMethod("getChildNoTransform", int.class));
      getNumChild = open(base.getMethod("getNumChild"));
      getNumChildNoTransform = open(base.getMethod("getNumChildNoTransform"));
      setChild = open(base.getMethod("setChild", base, int.class));
      flush = named("flushTreeCache");
      hasRewrites = named("mayHaveRewrite") != null;
      findState();
      findHelper();
    } catch (IOException | ReflectiveOperationException | LinkageError error) {
      throw unloadable(error);
    }
  }

  /** Checking access on each call would take longer than most equations do. */
  static <T extends AccessibleObject> T open(T member) {
    member.setAccessible(true);
    return member;
  }

  private static Unusable unloadable(Throwable error) {
    if (error instanceof NoClassDefFoundError || error instanceof ClassNotFoundException) {
      String name = error.getMessage().replace('/', '.');
      return new Unusable(
          "the class " + name + " is not on the class path; see `classpath` in agoracle.toml");
    }
    return new Unusable("cannot load the project's classes: " + error);
  }

  private Method named(String name) {
    Stream<Method> methods = Stream.of(base.getDeclaredMethods());
    return methods
        .filter(one -> one.getName().equals(name))
        .findAny()
        .map(Model::open)
        .orElse(null);
  }

  private List<Class<?>> same(Model first) throws ClassNotFoundException {
    base = Class.forName(first.base.getName(), false, loader);
    List<Class<?>> types = new ArrayList<>();
    for (Kind kind : first.kinds) {
      types.add(Class.forName(kind.type.getName(), false, loader));
    }
    return types;
  }

  private List<Class<?>> discover(List<String> classPath)
      throws IOException, ClassNotFoundException {
    for (String entry : classPath) {
      home = entry;
      classNames = classesIn(Path.of(entry));
      Set<String> prefixes = new TreeSet<>();
      for (String name : classNames) {
        String prefix = name.substring(0, name.lastIndexOf('.') + 1);
        if (List.of("ASTNode", "ASTNodeAnnotation", "ASTState")
                .contains(name.substring(prefix.length()))
            && (hints.prefix.isEmpty() || hints.prefix.contains(prefix))) {
          prefixes.add(prefix);
        }
      }
      if (prefixes.size() > 1) {
        throw new Unusable(
            entry
                + " has several abstract grammars, under "
                + prefixes
                + "; choose one with `package` in agoracle.toml");
      }
      for (String prefix : prefixes) {
        return nodeClasses(prefix);
      }
    }
    throw new Unusable(
        "there are no classes that JastAdd generated in " + String.join(", ", classPath));
  }

  private List<Class<?>> nodeClasses(String prefix) throws ClassNotFoundException {
    List<Class<?>> types = new ArrayList<>();
    for (String name : classNames) {
      if (name.startsWith(prefix) && !name.substring(prefix.length()).matches(".*[.$].*")) {
        try {
          types.add(Class.forName(name, false, loader));
        } catch (NoClassDefFoundError error) {
          // A scanner or a test may share the package, and need more than the nodes do.
          if (name.endsWith("ASTNode")) {
            throw error;
          }
        }
      }
    }
    for (Class<?> type : types) {
      if (base == null && Cloneable.class.isAssignableFrom(type)) {
        for (Method method : type.getMethods()) {
          base =
              method.getName().equals("getNumChildNoTransform") ? method.getDeclaringClass() : base;
        }
      }
    }
    if (base == null) {
      throw new Unusable(home + " has no class like JastAdd's ASTNode");
    }
    return types.stream().filter(base::isAssignableFrom).toList();
  }

  private static Set<String> classesIn(Path entry) throws IOException {
    List<String> files;
    if (Files.isDirectory(entry)) {
      try (Stream<Path> walk = Files.walk(entry)) {
        files = walk.map(file -> entry.relativize(file).toString()).toList();
      }
    } else {
      try (ZipFile jar = new ZipFile(entry.toFile())) {
        files = jar.stream().map(ZipEntry::getName).toList();
      } catch (IOException error) {
        throw new Unusable(entry + " cannot be read as a jar: " + error.getMessage());
      }
    }
    Set<String> names = new TreeSet<>();
    for (String file : files) {
      if (file.endsWith(".class")) {
        names.add(file.substring(0, file.lastIndexOf('.')).replaceAll("[/\\\\]", "."));
      }
    }
    return names;
  }

  private void findState() throws ReflectiveOperationException {
    for (Method method : base.getMethods()) {
      if (method.getName().equals("resetState") && Modifier.isStatic(method.getModifiers())) {
        resetState = open(method);
        return;
      }
    }
    for (Field field : base.getDeclaredFields()) {
      if (field.getName().equals("state")
          && field.getType().getName().contains("State")
          && Modifier.isStatic(field.getModifiers())
          && !Modifier.isFinal(field.getModifiers())) {
        state = open(field);
        newState = open(field.getType().getDeclaredConstructor());
      }
    }
  }

  /** Forgets fixed points and rewrites that an exception left in progress. */
  void resetState() throws ReflectiveOperationException {
    if (resetState != null) {
      resetState.invoke(null);
    } else if (state != null) {
      state.set(null, newState.newInstance());
    }
  }

  private void findHelper() throws ReflectiveOperationException {
    if (hints.helper.isEmpty()) {
      return;
    }
    Class<?> type = Class.forName(hints.helper, false, loader);
    for (Method method : type.getMethods()) {
      if (List.of("parse", "print", "install").contains(method.getName())
          && method.getParameterCount() == 1) {
        helps.put(method.getName(), open(method));
        if (helper == null && !Modifier.isStatic(method.getModifiers())) {
          helper = type.getConstructor().newInstance();
        }
      }
    }
    Method parse = helps.get("parse");
    if (helps.isEmpty() || parse != null && parse.getParameterTypes()[0] != String.class) {
      throw new Unusable(
          hints.helper + " needs a public method parse(String), print(root) or install(root)");
    }
  }

  /** Calls a method of the user's helper, if it has it. */
  Object help(String name, Object argument) throws ReflectiveOperationException {
    return helps.containsKey(name) ? helps.get(name).invoke(helper, argument) : null;
  }

  /** Whether constructors are annotated, so that a class without one has no components. */
  boolean recordsComponents() {
    String annotation = base.getName().replaceAll("\\w+$", "") + "ASTNodeAnnotation$Constructor";
    return loader.getResource(annotation.replace('.', '/') + ".class") != null;
  }

  /** The kind of a node, which may be of an anonymous subclass. */
  Kind kindOf(Class<?> type) {
    Kind kind = byClass.get(type);
    return kind != null ? kind : kindOf(type.getSuperclass());
  }

  String describe() {
    Map<String, Object> model = new LinkedHashMap<>();
    Map<List<String>, Integer> numbers = new HashMap<>();
    try {
      model.put("kinds", kinds.stream().map(kind -> kind.describe(numbers)).toList());
    } catch (LinkageError error) {
      throw unloadable(error);
    }
    model.put("signatures", signatures);
    model.put("package", base.getPackageName());
    model.put("helps", new TreeSet<>(helps.keySet()));
    model.put("helper_is_static", helper == null);
    model.put(
        "parses",
        helps.containsKey("parse") ? helps.get("parse").getReturnType().getSimpleName() : null);
    model.put("rewrites", hasRewrites);
    model.put("flushes", flush != null);
    return Json.of(model);
  }
}
