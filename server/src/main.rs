#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[allow(unsafe_code, reason = "the mimalloc crate links this function, but has no wrapper for it")]
unsafe extern "C" {
    safe fn mi_collect(force: bool);
}

fn main() -> std::process::ExitCode {
    // Left alone, mimalloc gives freed memory back only when it is next busy.
    candela::__private::after_runaway_query(|| mi_collect(true));
    candela::__private::main()
}
