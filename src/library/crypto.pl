% Hashes of texts and files. There is no encryption.

:- module(crypto, [crypto_data_hash/3, crypto_file_hash/3, hex_bytes/2]).

crypto_data_hash(Text, Hash, Options) :-
    ( option(hmac(_), Options) -> throw(error(unsupported('the option hmac/1'), _)) ; true ),
    option(algorithm(Algorithm), Options, sha256),
    ( var(Algorithm) -> Algorithm = sha256 ; true ),
    option(encoding(Encoding), Options, utf8),
    '$digest'(Algorithm, Text, Encoding, Hash).

crypto_file_hash(File, Hash, Options) :-
    read_file_to_string(File, Bytes, [encoding(octet)]),
    crypto_data_hash(Bytes, Hash, [encoding(octet)|Options]).

hex_bytes(Hexadecimal, Bytes) :-
    (   ground(Hexadecimal)
    ->  string_chars(Hexadecimal, Digits),
        ( digit_pairs(Digits, Found) -> Bytes = Found ; domain_error(hex_encoding, Hexadecimal) )
    ;   must_be(list(between(0, 255)), Bytes),
        with_output_to(atom(Hexadecimal), forall(member(Byte, Bytes), format('~|~`0t~16r~2+', [Byte])))
    ).

digit_pairs([], []).
digit_pairs([First, Second|Digits], [Byte|Bytes]) :-
    char_type(First, xdigit(High)),
    char_type(Second, xdigit(Low)),
    Byte is High * 16 + Low,
    digit_pairs(Digits, Bytes).
