% Comma-separated values (RFC 4180) as lists of row terms.

:- module(csv,
          [ csv//1, csv//2, csv_options/2, csv_read_file/2, csv_read_file/3, csv_read_file_row/3,
            csv_read_row/3, csv_read_stream/3, csv_write_file/2, csv_write_file/3,
            csv_write_stream/3
          ]).

:- use_module(library(dcg/basics)).

csv_options(csv_options(Options), Options).

csv_read_file(File, Rows) :-
    csv_read_file(File, Rows, []).

csv_read_file(File, Rows, Options) :-
    with_default_separator(File, Options, Full),
    read_file_to_codes(File, Codes, Options),
    phrase(csv(Rows, Full), Codes).

with_default_separator(File, Options, Full) :-
    (   atomic(File), file_name_extension(_, tsv, File)
    ->  append(Options, [separator(0'\t)], Full)
    ;   Full = Options
    ).

csv_read_stream(Stream, Rows, Options) :-
    read_stream_to_codes(Stream, Codes),
    phrase(csv(Rows, Options), Codes).

csv_read_file_row(File, Row, Options) :-
    select_option(line(Line), Options, Others, _),
    csv_read_file(File, Rows, [match_arity(false)|Others]),
    nth1(Line, Rows, Row).

csv_read_row(Stream, Row, csv_options(Options)) :-
    (   at_end_of_stream(Stream)
    ->  Row = end_of_file
    ;   record_codes(Stream, Options, [], Codes),
        phrase(row(Options, _, Read), Codes),
        Row = Read
    ).

% A record goes on over line ends while a quote is open.
record_codes(Stream, Options, Front, Codes) :-
    read_line_to_codes(Stream, Line, []),
    append(Front, Line, Longer),
    include(==(0'"), Longer, Quotes),
    length(Quotes, Count),
    (   Count mod 2 =:= 1, Line \== [], \+ option(ignore_quotes(true), Options)
    ->  record_codes(Stream, Options, Longer, Codes)
    ;   Codes = Longer
    ).

csv(Rows) -->
    csv(Rows, []).

csv(Rows, Options) -->
    (   { ground(Rows) }
    ->  foldl(emit_row(Options), Rows)
    ;   ( { option(skip_header(Lead), Options) } -> header(Lead) ; [] ),
        { option(arity(Arity), Options, _) },
        rows(Options, Arity, Read),
        { Rows = Read }
    ).

header(Lead) -->
    (   { text_to_string(Lead, Text), string_codes(Text, Codes) }, Codes
    ->  string_without(`\n`, _), eol, header(Lead)
    ;   ( "\n" ; "\r\n" )
    ->  header(Lead)
    ;   []
    ).

rows(_, _, []) --> eos, !.
rows(Options, Arity, [Row|Rows]) -->
    row(Options, Arity, Row),
    rows(Options, Arity, Rows).

row(Options, Arity, Row) -->
    { option(separator(Separator), Options, 0',), option(functor(Name), Options, row) },
    fields(Separator, Options, Values),
    {   Row =.. [Name|Values],
        length(Values, Count),
        (   ( option(match_arity(false), Options) ; Arity = Count )
        ->  true
        ;   domain_error(row_arity(Arity), Count)
        )
    }.

fields(Separator, Options, [Value|Values]) -->
    field(Separator, Options, Value),
    (   [Separator]
    ->  fields(Separator, Options, Values)
    ;   ( eol ; "\r" )
    ->  { Values = [] }
    ).

field(Separator, Options, Value) -->
    { option(strip(Strip), Options, false) },
    (   { \+ option(ignore_quotes(true), Options) },
        padding(Strip), "\""
    ->  quoted(Codes),
        padding(Strip)
    ;   string_without([Separator, 0'\n, 0'\r], Raw),
        { Strip == true -> split_string(Raw, "", " \t", [Text]), string_codes(Text, Codes) ; Codes = Raw }
    ),
    { field_value(Codes, Options, Value) }.

padding(true) --> whites.
padding(false) --> [].

quoted(Codes) -->
    (   "\"\"" -> { Codes = [0'"|More] }, quoted(More)
    ;   "\"" -> { Codes = [] }
    ;   "\r\n" -> { Codes = [0'\n|More] }, quoted(More)
    ;   [Code], { Codes = [Code|More] }, quoted(More)
    ).

field_value(Codes, Options, Value) :-
    ( option(convert(false), Options) -> atom_codes(Plain, Codes) ; name(Plain, Codes) ),
    (   atom(Plain), option(case(down), Options)
    ->  downcase_atom(Plain, Value)
    ;   atom(Plain), option(case(up), Options)
    ->  upcase_atom(Plain, Value)
    ;   Value = Plain
    ).

emit_row(Options, Row) -->
    { option(separator(Separator), Options, 0',), Row =.. [_, First|Others] },
    emit_field(Separator, First),
    foldl(emit_next(Separator), Others),
    "\r\n".

emit_next(Separator, Value) -->
    [Separator],
    emit_field(Separator, Value).

emit_field(Separator, Value) -->
    { format(codes(Codes), '~w', [Value]) },
    (   { member(Special, [Separator, 0'", 0'\n, 0'\r]), memberchk(Special, Codes) }
    ->  "\"", foldl(emit_quoted, Codes), "\""
    ;   Codes
    ).

emit_quoted(Code) -->
    ( { Code == 0'" } -> "\"\"" ; [Code] ).

csv_write_file(File, Rows) :-
    csv_write_file(File, Rows, []).

csv_write_file(File, Rows, Options) :-
    with_default_separator(File, Options, Full),
    setup_call_cleanup(open(File, write, Stream, Options),
                       csv_write_stream(Stream, Rows, Full),
                       close(Stream)).

csv_write_stream(Stream, Rows, Options) :-
    foldl(emit_row(Options), Rows, Codes, []),
    format(Stream, '~s', [Codes]).
