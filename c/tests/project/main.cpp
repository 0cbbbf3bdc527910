#include <trueorbit.hpp>

int main() {
    return trueorbit::engine::resume("chain1-c487b7a416fb68039b8b431d-17@126")() != 0x9ab5466f;
}
