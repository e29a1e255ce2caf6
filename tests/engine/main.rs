//! Tests of the Prolog engine, one topic a file.

mod syntax;
