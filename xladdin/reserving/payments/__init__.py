"""When the reserve is paid, and what that is worth: cash flows, inflation and discounting."""
