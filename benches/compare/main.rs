//! Compares the kernels with their peers.

fn main() {}
