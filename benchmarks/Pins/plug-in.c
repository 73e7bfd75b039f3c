/* A model of guarded commands for LTSmin. The benchmark puts definitions of CELLS, GROUPS, ALL_RULES and ALL_USES
   before it. Every cell starts at 0. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <popt.h>
#include <ltsmin/pins.h>
#include <ltsmin/lts-type.h>

char pins_plugin_name[] = "guarded commands";

#define TAKE(group, guard, writes)                  \
  if (guard) {                                      \
    transition_info_t info = GB_TI(NULL, group);    \
    memcpy(to, from, sizeof to);                    \
    writes;                                         \
    report(context, &info, to, NULL);               \
    count++;                                        \
  }

static int successors(model_t model, int *from, TransitionCB report, void *context) {
  int to[CELLS], count = 0;
#define RULE(group, guard, writes) TAKE(group, guard, writes)
  ALL_RULES
#undef RULE
  return count;
}

static int successors_in_group(model_t model, int wanted, int *from, TransitionCB report, void *context) {
  int to[CELLS], count = 0;
#define RULE(group, guard, writes) case group: TAKE(group, guard, writes) break;
  switch (wanted) { ALL_RULES }
#undef RULE
  return count;
}

void pins_model_init(model_t model) {
  static matrix_t dependencies, no_labels;
  static int initial[CELLS];

  lts_type_t type = lts_type_create();
  int integer = lts_type_put_type(type, "int", LTStypeSInt32, NULL);
  lts_type_set_state_length(type, CELLS);
  for (int cell = 0; cell < CELLS; cell++) {
    char name[32];
    snprintf(name, sizeof name, "cell%d", cell);
    lts_type_set_state_name(type, cell, name);
    lts_type_set_state_typeno(type, cell, integer);
  }
  GBsetLTStype(model, type);
  GBsetInitialState(model, initial);

  dm_create(&dependencies, GROUPS, CELLS);
#define USES(group, cell) dm_set(&dependencies, group, cell);
  ALL_USES
  GBsetDMInfo(model, &dependencies);

  dm_create(&no_labels, 0, CELLS);
  GBsetStateLabelInfo(model, &no_labels);
  GBsetNextStateAll(model, successors);
  GBsetNextStateLong(model, successors_in_group);
}
