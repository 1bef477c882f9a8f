//! The whole heurikit command line, with the three problems added.

use classics as _;

fn main() -> std::process::ExitCode {
    heurikit::main()
}
