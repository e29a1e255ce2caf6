% Parsing a command line by a list of option specifications, and the help text for them.

:- module(optparse, [opt_parse/4, opt_parse/5, opt_arguments/3, opt_help/2]).

:- multifile parse_type/3.

opt_arguments(Specifications, Options, Positional) :-
    current_prolog_flag(argv, Arguments),
    opt_parse(Specifications, Arguments, Options, Positional).

opt_parse(Specifications, Arguments, Options, Positional) :-
    opt_parse(Specifications, Arguments, Options, Positional, []).

opt_parse(Specifications, Arguments, Options, Positional, Settings) :-
    must_be(list(atom), Arguments),
    maplist(checked(Settings), Specifications, Known),
    parsed(Arguments, Known, Given, Others),
    option(duplicated_flags(Keep), Settings, keeplast),
    must_be(oneof([keepfirst, keeplast, keepall]), Keep),
    kept(Keep, Given, Kept),
    findall(Key-Default, ( member(option(Key, _, _, _, Default, _), Known), \+ memberchk(Key-_, Given) ), Defaults),
    append(Defaults, Kept, Pairs),
    option(output_functor(Functor), Settings, 'OPTION'),
    maplist(result(Functor), Pairs, Results),
    Options = Results,
    Positional = Others.

result(Functor, Key-Value, Option) :-
    ( Functor == 'OPTION' -> Option =.. [Key, Value] ; Option =.. [Functor, Key, Value] ).

kept(keepall, Pairs, Pairs).
kept(keepfirst, Pairs, Kept) :- findall(Key-Value, distinct(Key, member(Key-Value, Pairs)), Kept).
kept(keeplast, Pairs, Kept) :-
    reverse(Pairs, LastFirst),
    kept(keepfirst, LastFirst, Reversed),
    reverse(Reversed, Kept).

checked(Settings, Specification, option(Key, Short, Long, Type, Default, Specification)) :-
    must_be(list, Specification),
    forall(( member(Field, Specification), functor(Field, Name, _) ),
           (   memberchk(Name, [opt, shortflags, longflags, meta, type, default, help])
           ->  true
           ;   domain_error(opt_spec, Name)
           )),
    ( findall(Found, member(opt(Found), Specification), [Key]) -> true ; domain_error(unique_atom, Specification) ),
    option(shortflags(Short), Specification, []),
    option(longflags(Long), Specification, []),
    option(type(Type), Specification, term),
    (   Short-Long == []-[], option(allow_empty_flag_spec(false), Settings)
    ->  domain_error(unique_atom, Specification)
    ;   option(default(Value), Specification), Value \== '_', nonvar(Value)
    ->  ( memberchk(Type, [boolean, atom, integer, float]) -> must_be(Type, Value) ; true ),
        Default = Value
    ;   true
    ).

parsed([], _, [], []).
parsed([Argument|Arguments], Known, Given, Positional) :-
    (   flag_parts(Argument, Flag, Attached)
    ->  flag_value(Flag, Attached, Known, Pair, Arguments, Rest),
        Given = [Pair|More],
        parsed(Rest, Known, More, Positional)
    ;   Positional = [Argument|More],
        parsed(Arguments, Known, Given, More)
    ).

% Attached is [Text] if the value is in the same word.
flag_parts(Argument, Flag, Attached) :-
    (   atom_concat(--, Long, Argument)
    ->  starts_with_letter(Long),
        (   sub_atom(Long, Before, _, After, =)
        ->  sub_atom(Long, 0, Before, _, Flag),
            sub_atom(Long, _, After, 0, Text),
            Attached = [Text]
        ;   Flag = Long,
            Attached = []
        )
    ;   atom_concat(-, Short, Argument),
        starts_with_letter(Short),
        sub_atom(Short, 0, 1, _, Flag),
        sub_atom(Short, 1, _, 0, Text),
        ( sub_atom(Text, 0, _, _, =) -> syntax_error('disallowed: <shortflag>=<value>') ; true ),
        ( Text == '' -> Attached = [] ; Attached = [Text] )
    ).

starts_with_letter(Atom) :-
    sub_atom(Atom, 0, 1, _, First),
    char_type(First, csymf).

flag_value(Flag, Attached, Known, Key-Value, Arguments, Rest) :-
    (   option_of(Known, Flag, Key, Type)
    ->  (   Attached = [Text] -> Rest = Arguments
        ;   Arguments = [Text|Rest], ( Type == boolean -> memberchk(Text, [true, false]) ; \+ flag_parts(Text, _, _) )
        ->  true
        ;   ( Type == boolean -> Text = true ; Text = '' ),
            Rest = Arguments
        ),
        catch(typed(Type, Text, Value), error(Formal, Context),
              ( format('~nERROR: flag \'~w\': expected atom parsable as ~w, found \'~w\' ~n', [Flag, Type, Text]),
                throw(error(Formal, Context))
              ))
    ;   atom_concat('no-', Positive, Flag), option_of(Known, Positive, Key, boolean)
    ->  Value = false,
        Rest = Arguments
    ;   existence_error(commandline_option, Flag)
    ).

option_of(Known, Flag, Key, Type) :-
    member(option(Key, Short, Long, Type, _, _), Known),
    ( memberchk(Flag, Short) ; memberchk(Flag, Long) ).

typed(Type, Text, Value) :-
    atom_codes(Text, Codes),
    (   parse_type(Type, Codes, Value) -> true
    ;   Type == term -> term_to_atom(Value, Text)
    ;   ( memberchk(Type, [integer, float]) -> number_codes(Value, Codes) ; Value = Text ),
        memberchk(Type, [boolean, atom, integer, float]),
        is_of_type(Type, Value)
    ->  true
    ;   type_error(flag_value, Type)
    ).

% Help: a table of long flags, short flags, type and text.

opt_help(Specifications, Help) :-
    maplist(checked([]), Specifications, Known),
    convlist(help_row, Known, Rows),
    maplist(column_width(Rows), [1, 2, 3], [Longest, ShortWidth, TypeWidth]),
    ShortColumn is Longest + 2,
    TypeColumn is ShortColumn + ShortWidth + 2,
    TextColumn is TypeColumn + TypeWidth + 2,
    with_output_to(atom(Help), forall(member(Row, Rows), print_row(Row, ShortColumn, TypeColumn, TextColumn))).

help_row(option(_, Short, Long, Type, Default, Specification), row(LongFlags, ShortText, TypeText, Text)) :-
    Short-Long \== []-[],
    maplist(atom_concat(--), Long, LongFlags),
    maplist(atom_concat(-), Short, ShortFlags),
    atomic_list_concat(ShortFlags, ',', ShortText),
    ( option(meta(Meta), Specification) -> atom_concat(Meta, :, Prefix) ; Prefix = '' ),
    ( var(Default) -> Shown = '_' ; Shown = Default ),
    format(atom(TypeText), '~w~w=~w', [Prefix, Type, Shown]),
    option(help(Text), Specification, '').

column_width(Rows, Column, Width) :-
    maplist(arg(Column), Rows, Cells),
    flatten(Cells, Texts),
    maplist(atom_length, Texts, Lengths),
    max_list([0|Lengths], Width).

print_row(row(LongFlags, Short, Type, Text), ShortColumn, TypeColumn, TextColumn) :-
    Longest is ShortColumn - 2,
    wrapped(LongFlags, ', ', Longest, FlagLines),
    atomic_list_concat(FlagLines, ',\n', Long),
    (   is_list(Text)
    ->  Lines = Text
    ;   atomic_list_concat(Words, ' ', Text),
        Room is max(40, 80 - TextColumn),
        wrapped(Words, ' ', Room, Lines)
    ),
    Indent is TextColumn + 2,
    format(atom(Break), '~n~*c', [Indent, 0'\s]),
    atomic_list_concat(Lines, Break, Shown),
    format('~w~*|~w~*|~w~*|~w~n', [Long, ShortColumn, Short, TypeColumn, Type, TextColumn, Shown]).

wrapped([First, Second|Words], Separator, Width, Lines) =>
    atomic_list_concat([First, Second], Separator, Joined),
    (   atom_length(Joined, Length), Length =< Width
    ->  wrapped([Joined|Words], Separator, Width, Lines)
    ;   Lines = [First|More],
        wrapped([Second|Words], Separator, Width, More)
    ).
wrapped(Words, _, _, Lines) => Lines = Words.
