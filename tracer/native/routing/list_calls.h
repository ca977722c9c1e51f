#pragma once
#include "approved.h"

enum outcome route_list_command(struct call *call);
enum outcome route_attribute_stack(struct call *call);
enum outcome route_while_compiling(struct call *call, router *route); /* that is for a call outside a list */
