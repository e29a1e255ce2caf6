% The entry point of scripts, and their command line options.
% A module that defines opt_type/3 gets typed options and --help; any other gets --name=value.

:- module(prolog_main,
          [ argv_options/3, argv_options/4, argv_usage/1, cli_enable_development_system/0,
            cli_parse_debug_options/2, main/0
          ]).

:- meta_predicate argv_options(:, -, -), argv_options(:, -, -, +), argv_usage(:).

:- multifile prolog:error_message//1.

main :-
    current_prolog_flag(argv, Words),
    '$caller_module'(Module),
    Module:main(Words).

argv_options(Module:Words, Positional, Options) :-
    (   current_predicate(Module:opt_type/3)
    ->  argv_options(Module:Words, Positional, Options, [on_error(halt(1))])
    ;   untyped(Words, Positional, Options)
    ).

argv_options(Module:Words, Positional, Options, Settings) :-
    (   option(on_error(halt(Status)), Settings)
    ->  Error = error(opt_error(_), _),
        catch(typed(Words, Module, Settings, Positional, Options), Error,
              ( print_message(error, Error),
                halt(Status)
              ))
    ;   typed(Words, Module, Settings, Positional, Options)
    ),
    (   memberchk(help(true), Options), \+ Module:opt_type(_, help, boolean)
    ->  argv_usage(Module:debug),
        halt(0)
    ;   true
    ).

untyped([], [], []).
untyped([Word|Words], Positional, Options) :-
    (   Word == (--)
    ->  Positional = Words,
        Options = []
    ;   long_option(Word, Name, Given)
    ->  untyped_option(Given, Name, Option),
        Options = [Option|More],
        untyped(Words, Positional, More)
    ;   Positional = [Word|Later],
        untyped(Words, Later, Options)
    ).

untyped_option(value(Text), Name, Option) :-
    ( atom_number(Text, Value) -> true ; Value = Text ),
    Option =.. [Name, Value].
untyped_option(none, Name, Option) :-
    (   atom_concat(no_, Positive, Name)
    ->  Option =.. [Positive, false]
    ;   Option =.. [Name, true]
    ).

long_option(Word, Name, Given) :-
    atom_concat(--, Rest, Word),
    (   sub_atom(Rest, Before, 1, After, =)
    ->  sub_atom(Rest, 0, Before, _, Dashed),
        sub_atom(Rest, _, After, 0, Text),
        Given = value(Text)
    ;   Dashed = Rest,
        Given = none
    ),
    atomic_list_concat(Parts, -, Dashed),
    atomic_list_concat(Parts, '_', Name).

short_options(Word, [First|Letters]) :-
    atom_chars(Word, [-, First|Letters]),
    \+ atom_number(Word, _).

typed([], _, _, [], []).
typed([Word|Words], Module, Settings, Positional, Options) :-
    (   Word == (--)
    ->  Positional = Words,
        Options = []
    ;   long_option(Word, Flag, Given)
    ->  typed_long(Flag, Given, Module, Words, Rest, Option),
        Options = [Option|More],
        typed(Rest, Module, Settings, Positional, More)
    ;   short_options(Word, Letters)
    ->  typed_short(Letters, Module, Words, Rest, Options, More),
        typed(Rest, Module, Settings, Positional, More)
    ;   option(options_after_arguments(false), Settings)
    ->  Positional = [Word|Words],
        Options = []
    ;   Positional = [Word|Later],
        typed(Words, Module, Settings, Later, Options)
    ).

declared(Module, Flag, Name, Type) :-
    (   \+ Module:opt_type(_, help, boolean),
        member(Flag, [h, ?, help]),
        \+ Module:opt_type(Flag, _, _),
        Name = help,
        Type = boolean
    ;   Module:opt_type(Flag, Name, Type)
    ).

switch(boolean, true).
switch(boolean(Value), Value).

opposite(true, false).
opposite(false, true).

typed_long(Flag, Given, Module, Words, Rest, Option) :-
    (   declared(Module, Flag, Name, Type)
    ->  option_value(Given, Flag, Type, Words, Rest, Value)
    ;   Given == none,
        ( atom_concat(no_, Positive, Flag) ; atom_concat(no, Positive, Flag) ),
        declared(Module, Positive, Name, Type),
        switch(Type, Default)
    ->  opposite(Default, Value),
        Rest = Words
    ;   option_error(unknown_option(Module:Flag))
    ),
    Option =.. [Name, Value].

typed_short([], _, Words, Words, Options, Options).
typed_short([Flag|Letters], Module, Words, Rest, [Option|Options], Tail) :-
    (   declared(Module, Flag, Name, Type)
    ->  true
    ;   option_error(unknown_option(Module:Flag))
    ),
    (   ( switch(Type, _) ; Letters == [] )
    ->  Given = none,
        Later = Letters
    ;   atom_chars(Text, Letters),
        Given = value(Text),
        Later = []
    ),
    option_value(Given, Flag, Type, Words, After, Value),
    Option =.. [Name, Value],
    typed_short(Later, Module, After, Rest, Options, Tail).

option_value(value(Text), Flag, Type, Words, Words, Value) :-
    (   catch(convert(Type, Text, Converted), error(syntax_error(_), _), fail)
    ->  Value = Converted
    ;   option_error(value_type(Flag, Type, Text))
    ).
option_value(none, Flag, Type, Words, Rest, Value) :-
    (   switch(Type, Value)
    ->  Rest = Words
    ;   Words = [Text|Later]
    ->  option_value(value(Text), Flag, Type, Later, Rest, Value)
    ;   option_error(missing_value(Flag, Type))
    ).

convert('|'(Left, Right), Text, Value) :- ( convert(Left, Text, Value) ; convert(Right, Text, Value) ).
convert(boolean(_), Text, Value) :- convert(boolean, Text, Value).
convert(boolean, Text, Value) :-
    downcase_atom(Text, Lower),
    (   memberchk(Lower, [true, on, '1'])
    ->  Value = true
    ;   memberchk(Lower, [false, off, '0']),
        Value = false
    ).
convert(number, Text, Value) :- atom_number(Text, Value).
convert(integer, Text, Value) :- atom_number(Text, Value), integer(Value).
convert(float, Text, Value) :- atom_number(Text, Number), Value is float(Number).
convert(nonneg, Text, Value) :- convert(integer, Text, Value), Value >= 0.
convert(natural, Text, Value) :- convert(integer, Text, Value), Value >= 1.
convert(between(Low, High), Text, Value) :-
    ( ( float(Low) ; float(High) ) -> convert(float, Text, Value) ; convert(integer, Text, Value) ),
    Value >= Low,
    Value =< High.
convert(atom, Text, Text).
convert(oneof(Values), Text, Text) :- memberchk(Text, Values).
convert(string, Text, Value) :- atom_string(Text, Value).
convert(file, Text, Text).
convert(file(Access), Text, Text) :- ( Text == (-) ; access_file(Text, Access) ).
convert(term, Text, Value) :- term_string(Value, Text).
convert(term(Options), Text, Value) :-
    term_string(Term, Text, Options),
    ( option(variable_names(Names), Options) -> Value = Term-Names ; Value = Term ).

option_error(Why) :-
    throw(error(opt_error(Why), _)).

prolog:error_message(opt_error(Why)) -->
    prolog_main:option_message(Why).

option_message(unknown_option(_:Flag)) -->
    { spelled(Flag, Word) },
    ['Unknown option: ~w (-h for help)'-[Word]].
option_message(missing_value(Flag, Type)) -->
    { spelled(Flag, Word) },
    ['Option ~w requires an argument (of type ~p)'-[Word, Type]].
option_message(value_type(Flag, Type, Text)) -->
    { spelled(Flag, Word) },
    ['Option ~w requires a value of type ~p (found ~w)'-[Word, Type, Text]].

spelled(Flag, Word) :-
    (   atom_length(Flag, 1)
    ->  atom_concat(-, Flag, Word)
    ;   atomic_list_concat(Parts, '_', Flag),
        atomic_list_concat(['', ''|Parts], -, Word)
    ).

argv_usage(Module:Level) :-
    phrase(usage(Module), Lines),
    print_message(Level, message_lines(Lines)).

usage(Module) -->
    ( help_text(Module, help(header)) -> [nl, nl] ; [] ),
    ['Usage: byrdwatch run FILE --'],
    ( help_text(Module, help(usage)) -> [] ; [' [options]'] ),
    [nl, nl, 'Options:'],
    { findall(Name, declared(Module, _, Name, _), All), list_to_set(All, Names) },
    foldl(option_usage(Module), Names),
    ( [nl, nl], help_text(Module, help(footer)) -> [] ; [] ).

help_text(Module, Topic) -->
    { current_predicate(Module:opt_help/2), Module:opt_help(Topic, Help) },
    ( { is_list(Help) } -> foldl(help_element(Module), Help) ; ['~w'-[Help]] ).

help_element(Module, Element) -->
    ( { Element = \Rule } -> phrase(Module:Rule) ; [Element] ).

option_usage(Module, Name) -->
    { findall(Word, flag_usage(Module, Name, Word), Words), atomic_list_concat(Words, ', ', Flags) },
    [nl, '~w~t~28|  '-[Flags]],
    (   help_text(Module, Name)
    ->  []
    ;   { Name == help }
    ->  ['Show this help message and exit']
    ;   []
    ).

flag_usage(Module, Name, Usage) :-
    declared(Module, Flag, Name, Type),
    spelled(Flag, Word),
    (   switch(Type, _)
    ->  Usage = Word
    ;   (   current_predicate(Module:opt_meta/2), Module:opt_meta(Name, Meta)
        ->  true
        ;   functor(Type, TypeName, _),
            upcase_atom(TypeName, Meta)
        ),
        ( atom_length(Flag, 1) -> Joint = ' ' ; Joint = (=) ),
        atomic_list_concat([Word, Joint, Meta], Usage)
    ).

cli_parse_debug_options(Options, Rest) :-
    exclude(debug_option, Options, Rest).

debug_option(debug(Text)) :- term_string(Topic, Text), debug(Topic).
debug_option(spy(Text)) :- term_string(Spec, Text), spy(user:Spec).
debug_option(gspy(Text)) :- debug_option(spy(Text)).
debug_option(interactive(true)) :- cli_enable_development_system.

cli_enable_development_system :-
    throw(error(unsupported('a top level after main/0; use `byrdwatch console`'), _)).
