//! Links OpenBLAS where it is installed. Elsewhere the portable kernels run.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(openblas)");
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=ORTHANT_NO_OPENBLAS");
    let is_linux = std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux");
    if !is_linux || !cfg!(feature = "openblas") || std::env::var_os("ORTHANT_NO_OPENBLAS").is_some()
    {
        return;
    }
    if pkg_config::probe_library("openblas").is_ok() {
        println!("cargo::rustc-cfg=openblas");
    } else {
        println!(
            "cargo::warning=OpenBLAS was not found, so only the portable kernels are built; install libopenblas-dev and pkg-config to use it"
        );
        // A file that never exists makes the next build look again.
        println!("cargo::rerun-if-changed=openblas-was-not-found");
    }
}
