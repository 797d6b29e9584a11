//! The adapter for salsa. The tree is its inputs, and an attribute is a tracked function.

mod attributes;
mod forest;
mod value;

use forest::Forest;
use salsa::DatabaseImpl;
use serde_json::{Value as Json, json};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// As in the manifest, unless `run` has chosen another salsa.
const VERSION: &str = match option_env!("SALSA_VERSION") {
    Some(version) => version,
    None => "0.29.0",
};
const FEATURES: &str = "inherited parameters uncached named-trees errors circular edits sets cycles recovery \
     layered-cycles sharing";

fn main() {
    // Interpreting an equation takes many more frames than a compiled one would.
    let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(serve);
    thread.expect("a thread can be started").join().expect("the adapter is sound");
}

fn serve() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = args.iter().find(|arg| !arg.starts_with("--without=")) {
        eprintln!("unknown argument: {unknown}");
        std::process::exit(2);
    }
    let lists = args.iter().filter_map(|arg| arg.strip_prefix("--without="));
    let without: Vec<&str> = lists.flat_map(|list| list.split(',')).collect();
    let features: Vec<&str> = FEATURES.split(' ').filter(|one| !without.contains(one)).collect();
    let mut grammars: Vec<Arc<Json>> = Vec::new();
    for line in std::io::stdin().lines() {
        let request: Json = serde_json::from_str(&line.expect("text")).expect("JSON");
        let reply = match text(&request["op"]) {
            "hello" => {
                json!({"protocol": 1, "name": "salsa", "version": VERSION, "features": features})
            }
            "load" => {
                grammars = items(&request["grammars"]).iter().cloned().map(Arc::new).collect();
                json!({"id": request["id"]})
            }
            _ => run(grammars[number(&request["grammar"])].clone(), &request),
        };
        println!("{reply}");
    }
}

fn run(grammar: Arc<Json>, case: &Json) -> Json {
    let mut db = DatabaseImpl::new();
    let mut forest = Forest::new(&mut db, grammar, case);
    let mut answers = Vec::new();
    attributes::EQUATIONS.store(0, Relaxed);
    for action in items(&case["script"]) {
        match text(&action["op"]) {
            "ask" => answers.push(answer(&db, &forest, action)),
            _ => forest.edit(&mut db, action),
        }
    }
    json!({"id": case["id"], "answers": answers, "equations": attributes::EQUATIONS.load(Relaxed)})
}

/// An error is a value, as is usual with salsa. It reports a cycle by a panic.
fn answer(db: &DatabaseImpl, forest: &Forest, question: &Json) -> Json {
    let node = forest.node(&question["node"]);
    let args = items(&question["args"]).iter().map(|arg| forest.decode(arg)).collect();
    let ask = || attributes::ask(db, forest.world, node, text(&question["attr"]), args);
    match catch_unwind(AssertUnwindSafe(ask)) {
        Ok(Ok(value)) => json!({"outcome": "value", "value": value.encode(db)}),
        Ok(Err(message)) => json!({"outcome": "error", "message": message}),
        Err(panic) => {
            let cancelled = panic.downcast_ref::<salsa::Cancelled>().map(|why| why.to_string());
            let message = panic.downcast_ref::<String>().cloned().or(cancelled).unwrap_or_default();
            if message.starts_with("dependency graph cycle") {
                json!({"outcome": "cycle"})
            } else if message.contains("too many cycle iterations") {
                json!({"outcome": "limit"})
            } else {
                json!({"outcome": "error", "message": format!("a panic: {message}")})
            }
        }
    }
}

fn items(json: &Json) -> &[Json] {
    json.as_array().map_or(&[], Vec::as_slice)
}

fn text(json: &Json) -> &str {
    json.as_str().unwrap_or_default()
}

fn number(json: &Json) -> usize {
    json.as_u64().expect("a count") as usize
}
