/* Handlers for two ops in a row, which spare a dispatch and give the host's branch predictor more to go by.
 * Every op gets the pair that starts with it, so a jump may land on either half. */
#include "components/riscv/interpreter/handlers.h"

/* What compilers emit most, on either width. The preprocessor cannot expand one list inside itself. */
/* clang-format off */
#if THREADED_TUNED
#define FIRSTS(X)                                                                                    \
    X(ADDI, leave) X(ADDIW, leave) X(ADD, leave) X(ADDW, leave) X(ANDI, leave) X(XOR, leave)         \
    X(SLLI, leave) X(SLLIW, leave) X(SRLI, leave) X(SRLIW, leave) X(SRAIW, leave) X(MULW, leave)     \
    X(LD, miss) X(LW, miss) X(LH, miss) X(LBU, miss) X(SD, miss) X(SW, miss) X(BEQ, take) X(BNE, take) \
    X(GUESS_BEQ, guess_BEQ) X(GUESS_BNE, guess_BNE)
#define FLOAT_FIRSTS(X)                                                                              \
    X(FLD, miss) X(FSD, miss) X(FADD, float) X(FSUB, float) X(FMUL, float) X(FMADD, float)
#define BEFORE_FLOATS(X) FLOAT_FIRSTS(X) X(ADDI, leave) X(ADD, leave) X(LD, miss)
#else
#define FIRSTS(X) X(ADDIW, leave) X(LW, miss) X(BNE, take)
#define FLOAT_FIRSTS(X) X(FADD, float)
#define BEFORE_FLOATS(X) X(FLD, miss)
#endif
#define FLOAT_SECONDS(X, ...)                                                                        \
    X(FLD, __VA_ARGS__) X(FSD, __VA_ARGS__) X(FADD, __VA_ARGS__) X(FSUB, __VA_ARGS__)                \
    X(FMUL, __VA_ARGS__) X(FMADD, __VA_ARGS__)
#define AFTER_FLOATS(X, ...) X(ADDI, __VA_ARGS__) X(ADD, __VA_ARGS__) X(LD, __VA_ARGS__) X(BNE, __VA_ARGS__)
#define SECONDS(X, ...)                                                                              \
    X(ADDI, __VA_ARGS__) X(ADDIW, __VA_ARGS__) X(ADD, __VA_ARGS__) X(ADDW, __VA_ARGS__)              \
    X(ANDI, __VA_ARGS__) X(XOR, __VA_ARGS__) X(SLLI, __VA_ARGS__) X(SLLIW, __VA_ARGS__)              \
    X(SRLI, __VA_ARGS__) X(SRLIW, __VA_ARGS__) X(SRAIW, __VA_ARGS__) X(MULW, __VA_ARGS__)            \
    X(LD, __VA_ARGS__) X(LW, __VA_ARGS__) X(LH, __VA_ARGS__) X(LBU, __VA_ARGS__) X(SD, __VA_ARGS__)  \
    X(SW, __VA_ARGS__) X(BEQ, __VA_ARGS__) X(BNE, __VA_ARGS__) X(JAL, __VA_ARGS__) X(CROSS, __VA_ARGS__) \
    X(JOIN, __VA_ARGS__) X(GUESS_BEQ, __VA_ARGS__) X(GUESS_BNE, __VA_ARGS__)
/* clang-format on */
#define RISCV_CROSS CODE_CROSS
#define RISCV_JOIN CODE_JOIN
#define threaded_take take

#define PAIR(second, first, otherwise)                                                                                 \
    static void first##_##second(const code_op *op, CONTEXT)                                                           \
    {                                                                                                                  \
        if (do_##first(op, PASS))                                                                                      \
            step_##second(op + 1, LOGGED(first));                                                                      \
        else                                                                                                           \
            threaded_##otherwise(op, PASS);                                                                            \
    }
#define PAIRS(first, otherwise) SECONDS(PAIR, first, otherwise)
#define PAIRS_TO_FLOATS(first, otherwise) FLOAT_SECONDS(PAIR, first, otherwise)
#define PAIRS_FROM_FLOATS(first, otherwise) AFTER_FLOATS(PAIR, first, otherwise)
FIRSTS(PAIRS)
BEFORE_FLOATS(PAIRS_TO_FLOATS)
FLOAT_FIRSTS(PAIRS_FROM_FLOATS)

#define CHOICE(second, first)                                                                                          \
    case RISCV_##first *CODE_OPERATIONS + RISCV_##second:                                                              \
        return first##_##second;
#define CHOICES(first, otherwise) SECONDS(CHOICE, first)
#define CHOICES_TO_FLOATS(first, otherwise) FLOAT_SECONDS(CHOICE, first)
#define CHOICES_FROM_FLOATS(first, otherwise) AFTER_FLOATS(CHOICE, first)

code_handler *threaded_pair(uint32_t first, uint32_t second)
{
    switch (first * CODE_OPERATIONS + second) {
        FIRSTS(CHOICES)
        BEFORE_FLOATS(CHOICES_TO_FLOATS)
        FLOAT_FIRSTS(CHOICES_FROM_FLOATS)
    default:
        return NULL;
    }
}
