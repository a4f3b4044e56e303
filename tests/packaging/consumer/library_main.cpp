int answer();

int main() { return answer() == 3 ? 0 : 1; }
