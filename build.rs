//! The binary embeds `papers/`, and cargo does not otherwise notice a file that is added there.

fn main() {
    println!("cargo::rerun-if-changed=papers");
}
