// Setting a table's scale and bias (§3.6.3).
#include "driver.h"

static bool is_vector(GLenum pname) { return pname == GL_COLOR_TABLE_SCALE || pname == GL_COLOR_TABLE_BIAS; }

static void set_parameter(const Command *call) {
    Affine *affine = table_target(call->target).affine;
    FAIL_IF(!affine || !is_vector(call->pname), GL_INVALID_ENUM);
    Color *vector = call->pname == GL_COLOR_TABLE_SCALE ? &affine->scale : &affine->bias;
    for (int i = 0; i < (has("parameters-have-three-components") ? 3 : 4); i++)
        vector->c[i] = has("parameters-are-clamped") ? clamp(call->values[i]) : call->values[i];
}

void glColorTableParameterfv(GLenum target, GLenum pname, const GLfloat *params) {
    Command call = {set_parameter, .target = target, .pname = pname};
    for (int i = 0; is_vector(pname) && i < 4; i++) call.values[i] = params[i];
    submit(call);
}

void glColorTableParameteriv(GLenum target, GLenum pname, const GLint *params) {
    GLfloat values[4] = {0};
    for (int i = 0; is_vector(pname) && i < 4; i++)
        values[i] = has("integer-parameters-are-normalized") ? (2.0 * params[i] + 1) / UINT32_MAX : params[i];
    glColorTableParameterfv(target, pname, values);
}

void glColorTableParameterfvSGI(GLenum target, GLenum pname, const GLfloat *params) {
    glColorTableParameterfv(target, pname, params);
}

void glColorTableParameterivSGI(GLenum target, GLenum pname, const GLint *params) {
    glColorTableParameteriv(target, pname, params);
}
