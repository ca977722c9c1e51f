#pragma once
#include "approved.h"

enum outcome route_setting(struct call *call);
enum outcome route_deletion(struct call *call);
enum outcome route_image(struct call *call);
enum outcome route_mipmap(struct call *call);
enum outcome route_binding_query(struct call *call);
enum outcome route_texture_use(struct call *call);
enum outcome route_other_texture_call(struct call *call); /* one that would see or change a substitute */
