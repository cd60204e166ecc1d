use std::alloc::System;

use zeroizing_alloc::ZeroAlloc;

/// Wipes the copies of secrets that growing tables and other crates leave behind.
#[global_allocator]
static ALLOCATOR: ZeroAlloc<System> = ZeroAlloc(System);

fn main() -> std::process::ExitCode {
    crepe_verifier::main()
}
