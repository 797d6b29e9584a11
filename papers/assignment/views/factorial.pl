% The factorial as Horn clauses (after the paper's Example 1).
% swipl -g main -t halt factorial.pl -- 4

factorial(1, 1).
factorial(Number, Value) :-
    Number > 1,
    Less is Number - 1,
    factorial(Less, Part),
    Value is Number * Part.

main :-
    current_prolog_flag(argv, Arguments), last(Arguments, Text), atom_number(Text, Number),
    forall(factorial(Number, Value), writeln(Value)).
