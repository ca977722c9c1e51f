#pragma once
#include "approved.h"

enum outcome route_list_command(struct call *call);
enum outcome route_attribute_stack(struct call *call);
enum outcome route_while_compiling(struct call *call); /* gives DONE or TO_DRIVER */
