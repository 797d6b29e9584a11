//! The `agoracle` command.

mod cli;

use std::process::ExitCode;

/// The oracle and the checker allocate at every step.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Nesting is limited everywhere, but the limits are beyond what a default stack holds.
const STACK_BYTES: usize = 256 << 20;

fn main() -> ExitCode {
    let thread = std::thread::Builder::new().name("main".into()).stack_size(STACK_BYTES);
    match thread.spawn(cli::run).map(|thread| thread.join()) {
        Ok(Ok(exit)) => ExitCode::from(exit as u8),
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => {
            eprintln!("error: cannot start: {error}");
            ExitCode::from(cli::output::Exit::BadInput as u8)
        }
    }
}
