//! Libraries written in Prolog, embedded in the binary.
