# Types Ctrl-C at a terminal, once its progress line shows that the search has begun. The output is in out.
await() { until grep -qs "$1" screen; do sleep 0.05; done; }
{ await 'best cut [0-9]\|Script done'; printf '\003'; await 'Script done'; } |
  script -qefc 'exec terapart --generate ws,n=500 -k 8 --time-limit 300 -o out' screen
