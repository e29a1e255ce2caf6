% The SHA hashes of a text, as lists of bytes.

:- module(crypto_hash, [sha_hash/3, hash_atom/2]).

sha_hash(Text, Bytes, Options) :-
    option(algorithm(Algorithm), Options, sha1),
    ( memberchk(Algorithm, [sha1, sha224, sha256, sha384, sha512]) -> true ; domain_error(algorithm, Algorithm) ),
    crypto_data_hash(Text, Hexadecimal, [algorithm(Algorithm)|Options]),
    hex_bytes(Hexadecimal, Bytes).

hash_atom(Bytes, Hexadecimal) :-
    hex_bytes(Found, Bytes),
    Hexadecimal = Found.
