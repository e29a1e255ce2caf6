//! Prolog text: lexer, parser, operators and writer.
