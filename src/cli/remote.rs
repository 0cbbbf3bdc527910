//! Flags of the commands that call a server.
