# Sourced with a spec. Ranks partition the graph that they draw, and one process finds the same cut in its own.
ranks terapart --distributed --generate "$1" -k 5 -P fast -o out --json > by-ranks.json
terapart generate "$1" drawn.graph
terapart evaluate drawn.graph out --json > by-one.json
for key in vertices edges cut; do
  test "$(grep -o "\"$key\": *[0-9]*" by-ranks.json)" = "$(grep -o "\"$key\": *[0-9]*" by-one.json)"
done
