% Makes print/1 and the debugger show lists of printable codes as text.

:- module(portray_text, [portray_text/1, set_portray_text/2, set_portray_text/3]).

:- dynamic setting/2.

setting(enabled, false).
setting(min_length, 3).
setting(ellipsis, 30).

portray_text(Enabled) :-
    set_portray_text(enabled, Enabled).

set_portray_text(Key, Value) :-
    set_portray_text(Key, _, Value).

set_portray_text(Key, Old, New) :-
    must_be(oneof([enabled, min_length, ellipsis]), Key),
    setting(Key, Old),
    ( Key == enabled -> must_be(boolean, New) ; must_be(nonneg, New) ),
    retractall(setting(Key, _)),
    assertz(setting(Key, New)).

user:portray(Codes) :-
    setting(enabled, true),
    is_of_type(codes, Codes),
    length(Codes, Length),
    setting(min_length, Least),
    Length >= Least,
    forall(member(Code, Codes), ( between(32, 126, Code) ; memberchk(Code, `\t\n\r`) )),
    string_codes(Text, Codes),
    setting(ellipsis, Most),
    (   Length =< Most
    ->  Shown = Text
    ;   Front is max(0, Most - 8),
        sub_string(Text, 0, Front, _, Start),
        sub_string(Text, _, 5, 0, End),
        format(string(Shown), '~s...~s', [Start, End])
    ),
    format(string(Quoted), '~q', [Shown]),
    sub_string(Quoted, 1, _, 1, Inside),
    format('`~s`', [Inside]).
