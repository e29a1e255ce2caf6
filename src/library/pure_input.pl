% Grammar rules over files and streams, read as lazy lists.
% The unread tail is a variable whose attribute remembers the block once it has been read,
% so that backtracking never reads twice.

:- module(pure_input,
          [ lazy_list_character_count//1, lazy_list_location//1, phrase_from_file/2,
            phrase_from_file/3, phrase_from_stream/2, stream_to_lazy_list/2, syntax_error//1
          ]).

:- meta_predicate phrase_from_file(//, +), phrase_from_file(//, +, +), phrase_from_stream(//, +).

phrase_from_file(Grammar, File) :-
    phrase_from_file(Grammar, File, []).

phrase_from_file(Grammar, File, Options) :-
    absolute_file_name(File, Path, [access(read)]),
    setup_call_cleanup(open(Path, read, Stream, Options),
                       phrase_from_stream(Grammar, Stream),
                       close(Stream)).

phrase_from_stream(Grammar, Stream) :-
    stream_to_lazy_list(Stream, List),
    phrase(Grammar, List).

stream_to_lazy_list(Stream, List) :-
    lazy_tail(Stream, [], place(1, 0, 0), List).

% Last is the text of the block before this tail, and Start the place where that block began.
lazy_tail(Stream, Last, Start, Tail) :-
    put_attr(Tail, pure_input, input(Stream, Last, Start, unread)).

attr_unify_hook(State, Value) :-
    State = input(Stream, Last, Start, Block),
    (   Block == unread
    ->  read_block(Stream, Text),
        (   Text == ""
        ->  Codes = []
        ;   advance(Last, Start, Here),
            lazy_tail(Stream, Text, Here, Tail),
            format(codes(Codes, Tail), '~s', [Text])
        ),
        nb_setarg(4, State, Codes),
        arg(4, State, Value)
    ;   Value = Block
    ).

% Only a file is read ahead: a terminal or a pipe would block.
read_block(Stream, Text) :-
    (   stream_property(Stream, file_name(_))
    ->  read_string(Stream, 4096, Text)
    ;   read_line_to_codes(Stream, Codes, []),
        string_codes(Text, Codes)
    ).

attribute_goals(_) --> [].

advance([], Place, Place) :- !.
advance(Text, place(Line, Column, Offset), place(EndLine, EndColumn, EndOffset)) :-
    split_string(Text, "\n", "", Lines),
    length(Lines, Count),
    last(Lines, Final),
    string_length(Final, Width),
    string_length(Text, Length),
    EndLine is Line + Count - 1,
    EndOffset is Offset + Length,
    ( Count == 1 -> EndColumn is Column + Width ; EndColumn = Width ).

% The place of a lazy list's first code, counted back from its unread tail.
place_of(List, Stream, Place) :-
    '$skip_list'(Ahead, List, Tail),
    get_attr(Tail, pure_input, input(Stream, Last, Start, _)),
    ( Last == [] -> Length = 0 ; string_length(Last, Length) ),
    Read is max(0, Length - Ahead),
    ( Read == 0 -> Place = Start ; sub_string(Last, 0, Read, _, Front), advance(Front, Start, Place) ).

lazy_list_location(Location, List, List) :-
    (   place_of(List, Stream, place(Line, Column, Offset))
    ->  (   stream_property(Stream, file_name(File))
        ->  Location = file(File, Line, Column, Offset)
        ;   Location = stream(Stream, Line, Column, Offset)
        )
    ;   '$skip_list'(Ahead, List, _),
        Location = end_of_file-Ahead
    ).

lazy_list_character_count(Count, List, List) :-
    (   place_of(List, _, place(_, _, Offset))
    ->  Count = Offset
    ;   '$skip_list'(Ahead, List, _),
        Count = end_of_file-Ahead
    ).

syntax_error(Error) -->
    lazy_list_location(Location),
    { throw(error(syntax_error(Error), Location)) }.
