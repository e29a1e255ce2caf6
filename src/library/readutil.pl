% Reading whole lines, streams and files.

:- module(read_util,
          [ read_file_to_codes/3, read_file_to_string/3, read_file_to_terms/3,
            read_line_to_codes/2, read_line_to_codes/3, read_line_to_string/2,
            read_stream_to_codes/2, read_stream_to_codes/3
          ]).

read_line_to_string(Stream, Line) :-
    read_string(Stream, "\n", "\r", Separator, Text),
    (   Separator == -1, Text == ""
    ->  Line = end_of_file
    ;   Line = Text
    ).

read_line_to_codes(Stream, Codes) :-
    read_line_to_string(Stream, Line),
    (   Line == end_of_file
    ->  Codes = end_of_file
    ;   string_codes(Line, Read),
        Codes = Read
    ).

read_line_to_codes(Stream, Codes, Tail) :-
    read_string(Stream, "\n", "", Separator, Text),
    string_codes(Text, Read),
    (   Separator == -1
    ->  Tail = [],
        Codes = Read
    ;   append(Read, [Separator|Tail], Codes)
    ).

read_stream_to_codes(Stream, Codes) :-
    read_string(Stream, _, Text),
    string_codes(Text, Read),
    Codes = Read.

read_stream_to_codes(Stream, Codes, Tail) :-
    read_stream_to_codes(Stream, Read),
    append(Read, Tail, Codes).

read_file_to_string(File, String, Options) :-
    reading(File, Options, Stream, read_string(Stream, _, Text)),
    String = Text.

read_file_to_codes(File, Codes, Options) :-
    option(tail(Tail), Options, []),
    reading(File, Options, Stream, read_stream_to_codes(Stream, Codes, Tail)).

read_file_to_terms(File, Terms, Options) :-
    option(tail(Tail), Options, []),
    reading(File, Options, Stream, read_terms(Stream, Options, Read, Tail)),
    Terms = Read.

read_terms(Stream, Options, Terms, Tail) :-
    read_term(Stream, Term, Options),
    (   Term == end_of_file
    ->  Terms = Tail
    ;   Terms = [Term|More],
        read_terms(Stream, Options, More, Tail)
    ).

reading(File, Options, Stream, Goal) :-
    must_be(list, Options),
    partition(is_open_option, Options, OpenOptions, Others),
    absolute_file_name(File, Path, [access(read)|Others]),
    setup_call_cleanup(open(Path, read, Stream, OpenOptions), Goal, close(Stream)).

is_open_option(type(_)).
is_open_option(encoding(_)).
is_open_option(bom(_)).
is_open_option(eof_action(_)).
is_open_option(newline(_)).
