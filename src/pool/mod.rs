//! Allocation and the ledgers.
