//! The `flatmc` command as a program of its own.

use flatmc_report::checker::backends::memory;

#[global_allocator]
static ALLOCATOR: memory::Allocator = memory::Allocator;

fn main() {
    flatmc::main(std::env::args_os())
}
