// Reading a checkpoint out of a stream. Include <trueorbit.hpp>, not this.
#ifndef TRUEORBIT_TEXT_HPP
#define TRUEORBIT_TEXT_HPP

#include <cstddef>
#include <istream>
#include <string>

namespace trueorbit {

namespace detail {

// Takes the next checkpoint's characters. It ends with its position's last digit, so anything may
// follow it. One in quotes or brackets, like any other text, goes on to the next space.
template <class Char, class Traits>
std::string take_checkpoint(std::basic_istream<Char, Traits> &in) {
    // Far more than any checkpoint, so that a wrong file is not read whole.
    constexpr std::size_t longest = 1024;
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
    std::string text;
    bool is_in_position = false;
    in.width(0);
    for (in >> std::ws; text.size() < longest; in.ignore()) {
        const auto next = in.peek();
        if (Traits::eq_int_type(next, Traits::eof())) {
            break;
        }
        const char c = in.narrow(Traits::to_char_type(next), '?');
        if (is_in_position ? !is_digit(c) : static_cast<unsigned char>(c) <= ' ') {
            break;
        }
        text += c;
        is_in_position = is_digit(c) && is_letter(text[0]) && text.find('@') != std::string::npos;
    }
    return text;
}

} // namespace detail

} // namespace trueorbit

#endif
